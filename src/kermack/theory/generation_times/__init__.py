"""How generation times and the periods behind them relate."""
