"""What `wrap` makes of tables, arrays, lists and igraph's graphs, with none of their libraries imported."""
