"""Charts and tables as Plotly, HTML, CSV or plain text."""
