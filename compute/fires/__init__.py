"""Single fires. Workers join the burned pixels of a block and year into patches, and publishing joins the patches."""
