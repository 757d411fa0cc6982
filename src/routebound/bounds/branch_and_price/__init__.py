"""Column generation over ng-routes, with cuts, branching and route enumeration."""
