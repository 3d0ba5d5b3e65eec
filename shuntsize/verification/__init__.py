"""Published methods against their papers, and against a locomotive's measurements."""
