"""Every sentence and number that is written about a result, from templates. It works nothing out."""
