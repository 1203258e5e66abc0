"""What is kept on disk: uploads, runs and saved analyses."""
