"""organswap.simulation"""
