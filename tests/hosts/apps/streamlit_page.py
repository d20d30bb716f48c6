"""A Streamlit page that shows charts as a new user would."""

import polars as pl
import streamlit as st

import polars_ca

fit = polars_ca.fit(pl.read_csv("examples/data/letters.csv"), "sample", "letter", "n")
with st.container(key="full"):
    st.altair_chart(fit.plot.map())
left, right = st.columns(2)
with left.container(key="left"):
    st.altair_chart(fit.plot.map())
with right.container(key="right"):
    st.altair_chart(fit.plot.biplot())
with left.container(key="scree"):
    st.altair_chart(fit.plot.scree())
with right.container(key="profiles"):
    st.altair_chart(fit.plot.profiles())
with st.container(key="stacked"):
    st.altair_chart(fit.plot.map() & fit.plot.scree())
with st.container(key="beside"):
    st.altair_chart(fit.plot.map(width=300) | fit.plot.scree(width=250))
