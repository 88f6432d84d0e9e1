"""One kind of reduction a file. `schedule` lists them."""
