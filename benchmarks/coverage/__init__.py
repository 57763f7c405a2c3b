"""How often the default 95% bounds and intervals hold, for all that `ssr` offers."""
