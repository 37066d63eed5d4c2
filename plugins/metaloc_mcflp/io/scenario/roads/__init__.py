"""Travel times and candidate sites from an OpenStreetMap extract. docs/roads.md describes them for users.

1. `rules` says who may use a way, in which direction and how fast.
2. `network` applies the rules to the extract's ways, which gives straight segments between nodes.
3. `joining` finds the point of the network at which each place enters it.
4. `routing` makes a graph of both, on which `dijkstra` searches as far as the cutoff.
5. `travel` runs these steps and keeps the result, and `doubts` names the places whose times cannot be trusted.
"""
