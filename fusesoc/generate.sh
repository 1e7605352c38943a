#!/bin/sh
exec pipefft fusesoc "$1"
