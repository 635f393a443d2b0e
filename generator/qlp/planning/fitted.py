"""The constants of the steps' costs, which benchmarks/fit_costs.py fits. Most are operations for one thing."""

from dataclasses import dataclass


@dataclass
class Constants:
    """They rank the ladders, so changing one may change a search's ladder and units, but never its result."""

    # Nodes
    homometric: float = 0.77  # the power to which the states with one compression share a node
    # Listing for a join
    state: float = 28  # each bundle of a state that is lifted
    tail: float = 0.91  # a factor on the work for a tail,
    head: float = 1.6  # for a head,
    kept: float = 0.63  # and for a lift that passes
    lift: float = 2.6  # each one that is tested
    rivals: float = 0.16  # the walk meets the images of a lift to this power
    beaten: float = 110  # a lift that passes, for its comparison with each of its images
    beaters: float = 0.78  # to this power
    # Joining
    couple: float = 5.9
    doubled_couple: float = 1.2
    single: float = 0.31  # an entry of a list that is alone on its side
    exchanges: float = 0.17  # the power of the exchanges by which the join is spared couples
    match: float = 0.13  # a factor on the work for a match
    images: float = 1  # the join meets the images of a match to this power
    # Streams
    stream_state: float = 1300
    table: float = 0.26  # a factor on the work for an entry in the tables of necks and tails
    neck: float = 50  # a head with a neck
    streamed: float = 0.51  # a lift, without bitmaps
    sieved: float = 0.0021  # and with them
    stream_rival: float = 0.51  # the walk grows by this times the other images of a lift,
    stream_rivals: float = 0.76  # to this power
    stored: float = 1.8  # a factor on the work for a lift that passes
    threat: float = 0.21  # like `beaten`
    threats: float = 1.5  # like `beaters`
    stream_match: float = 7.6  # a factor on the work for a match
    # Keyed streams. No sample reaches these, so a fit leaves them be. A test holds them to the kernel's counts.
    keyed_table: float = 0.7  # a factor on the work for the tables of a support,
    keyed_lift: float = 0.04  # for a lift,
    keyed_stored: float = 1.3  # and for one that passes
    # Signs
    solve: float = 1  # a factor on the work of setting up the equations
    solution: float = 0.039  # one of the linear equations
    # Aims
    aimed_lift: float = 35  # a factor on the work of solving for keys
    fitting_skeletons: float = 0.016  # the share of the matches whose skeletons fit
    pattern: float = 4.4  # a factor on the work for a pattern
    patterned: float = 0.24  # a lift of a pattern
    normed: float = 0.18  # the share of a list that the bound on the norm leaves, at one couple for each key,
    norms: float = 0.27  # and the power of the couples with which that grows
    bounded: float = 1.6  # the walk shrinks by this power of that share
    aimed_couple: float = 0.0065  # a factor on the work of the halves' side
    # Supports
    unsigned: float = 4  # one in so many supports can have signs that meet the row's equations
    supports: float = 5  # a factor on the share of the choices whose keys add up
    support: float = 260  # one of a lone row
    lone_parities: float = 4.1  # pins and sums spare the signs of such supports as much as so many equations
    # Planes
    planes: float = 0.05  # factors on the number of supports that fit: of four halves,
    skeletons: float = 0.12  # and of two whole rows
    slice: float = 81
    sliced: float = 170  # the supports whose norms are tested, for each that goes on
    parities: float = 8.9  # like `lone_parities`: for four halves,
    skeleton_parities: float = 7.2  # and for two whole rows


FITTED = Constants()
