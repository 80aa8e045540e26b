"""Questions to logical forms by word alignment (Zheng et al. 2017)."""

from camr.tasks.query.examples import Example, read, write
from camr.tasks.query.model import Parse, QueryParser
from camr.tasks.query.scoring import score
from camr.tasks.query.settings import Config
from camr.tasks.query.training import train

__all__ = ["Config", "Example", "Parse", "QueryParser", "read", "score", "train", "write"]
