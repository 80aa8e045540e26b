"""Chinese FrameNet labelling with cascaded conditional random fields, after Chen, Lu, Li and Liu."""

from camr.tasks.frames.cascade import Labeller
from camr.tasks.frames.config import load_recipe
from camr.tasks.frames.files import SAMPLE, read, write
from camr.tasks.frames.scoring import score
from camr.tasks.frames.sentence import Sentence, Span, odd_even_split

__all__ = ["SAMPLE", "Labeller", "Sentence", "Span", "load_recipe", "odd_even_split", "read", "score", "write"]
