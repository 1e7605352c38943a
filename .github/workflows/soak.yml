name: soak

on:
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  soak:
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
      # Without --seed it takes a new one, which it prints.
      - run: cargo run --release --locked -- verify --soak 60 --junit soak.xml
      - uses: actions/upload-artifact@v7
        if: failure()
        with:
          name: soak
          path: soak.xml
