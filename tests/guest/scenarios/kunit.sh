# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Nothing to do: the KUnit suites have run before init starts.
