"""The commands: arguments in, one library call, output out.

Each imports the library inside its function, so that ``--help`` does not load numpy or Pyomo.
"""
