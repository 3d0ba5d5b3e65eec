"""Terminal text, pages and workbooks. They read a result and decide nothing."""
