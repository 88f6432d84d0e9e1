"""What the PuLP and Pyomo plug-ins share: applications that speak of the library's own variables and constraints."""
