"""The pricing problem: bidirectional labelling for ng-routes."""
