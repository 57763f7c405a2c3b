"""How often the default 95% lower bound lies below the truth, for all that `ssr` offers."""
