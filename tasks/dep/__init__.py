"""Semantic dependencies, parsed by the AMR parser's transition system and network with each word a node."""

from camr.tasks.dep.axioms import check_axioms
from camr.tasks.dep.files import SAMPLE, read, write
from camr.tasks.dep.parsing import DependencyParser
from camr.tasks.dep.scoring import score
from camr.tasks.dep.sentence import Arc, Sentence
from camr.tasks.dep.training import train

__all__ = ["SAMPLE", "Arc", "DependencyParser", "Sentence", "check_axioms", "read", "score", "train", "write"]
