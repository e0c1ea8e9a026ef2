"""organswap.cli"""
