"""What the views and figures compute beyond a result: nothing here changes a rate."""
