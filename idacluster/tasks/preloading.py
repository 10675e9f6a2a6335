"""Imported, by its name alone, in the process from which the workers of an SSH host are forked."""

import importlib

from idacluster import process

process.own()
importlib.import_module("idacluster.tasks.worker")
