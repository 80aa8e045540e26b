"""The trained model that comes with the package. Its card is beside its weights."""

from pathlib import Path

READY_NAME = "zh-base"
READY_FOLDER = Path(__file__).parent / READY_NAME
