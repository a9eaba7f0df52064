"""The script that Streamlit runs for every view. Start it with `dss app`."""

from coverfront_app.main import show

show()
