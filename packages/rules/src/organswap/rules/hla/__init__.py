"""HLA typings and antibodies: how laboratories write them, and what each name may stand for."""

from organswap.rules.hla.cells import parse_antigens as parse_antigens
from organswap.rules.hla.cells import read_typing as read_typing
from organswap.rules.hla.cells import read_unacceptable as read_unacceptable
from organswap.rules.hla.headings import heading_locus as heading_locus
from organswap.rules.hla.names import locus_of as locus_of
