# The profile is invented, to return the intervals that Appendix E of MERDC Report 2017 prints.
# Its specific gravity is inferred from its safe head of 1,430 ft.
version: 1
kind: siting
description: Stations for 8-in tubing over a crest and two valleys
profile: siting-profile.csv
profile_units: [mi, ft]
fluid: {specific_gravity: 0.819}
limit: 507 psi
margin: 100 ft
pumps: [{at: 22 mi, head: 1100 ft}]
gradient: 54 ft/mi
