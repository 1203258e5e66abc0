"""Questions and their runs: a job, the process that answers it, and its export."""
