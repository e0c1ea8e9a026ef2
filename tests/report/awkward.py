"""Ids that a page or a spreadsheet could take for something other than text."""

IDS = [
    "<b>x</b>",
    "=1+1",
    "007",
    "<r><t>y</t></r>",
    "{=SUM(1)}",
    'a,"b";\nç',
    "@x",
    '"><b>left',
    "<script>1</script>",
]
