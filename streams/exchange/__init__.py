"""Calls to other companies' PACT servers: buyers are told, and suppliers are asked."""
