"""organswap.report"""
