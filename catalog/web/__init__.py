"""What many views share: access rules, paging, CSV and template filters."""
