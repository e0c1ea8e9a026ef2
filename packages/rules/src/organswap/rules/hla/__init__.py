"""HLA typings and antibodies: how laboratories write them, and what each name may stand for."""
