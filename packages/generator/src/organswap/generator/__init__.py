"""organswap.generator"""
