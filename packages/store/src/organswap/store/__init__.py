"""organswap.store"""
