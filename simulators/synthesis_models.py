"""The public Stock Synthesis models, as a user would hold them before any run."""

from pathlib import Path


def folder_of(public_data: Path, name: str) -> Path:
    return public_data / name if name == "flathead-sole" else public_data / "stock-synthesis" / name


def without_results(folder: Path, empty: Path) -> Path:
    for file in folder.iterdir():
        if not {".par", ".sso"} & set(file.suffixes):
            (empty / file.name).write_bytes(file.read_bytes())
    return empty
