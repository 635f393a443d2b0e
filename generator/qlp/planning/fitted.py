"""The constants of the steps' costs, which benchmarks/fit_costs.py fits. Most are operations for one thing."""

from dataclasses import dataclass


@dataclass
class Constants:
    """They rank the ladders, so changing one may change a search's ladder and units, but never its result."""

    # Nodes
    homometric: float = 0.76  # the power to which the states with one compression share a node
    # Listing for a join
    state: float = 42  # each bundle of a state that is lifted
    tail: float = 0.6  # a factor on the work for a tail,
    head: float = 1.5  # for a head,
    kept: float = 0.67  # and for a lift that passes
    lift: float = 3.3  # each one that is tested
    rivals: float = 0.13  # the walk meets the images of a lift to this power
    beaten: float = 42  # a lift that passes, for its comparison with each of its images
    beaters: float = 0.93  # to this power
    # Joining
    couple: float = 4.2
    doubled_couple: float = 1.5
    single: float = 0.35  # an entry of a list that is alone on its side
    exchanges: float = 0.086  # the power of the exchanges by which the join is spared couples
    match: float = 0.17  # a factor on the work for a match
    images: float = 0.8  # the join meets the images of a match to this power
    # Streams
    stream_state: float = 1200
    table: float = 0.4  # a factor on the work for an entry in the tables of necks and tails
    neck: float = 58  # a head with a neck
    streamed: float = 1.4  # a lift, without bitmaps
    sieved: float = 0.0034  # and with them
    stream_rival: float = 0.31  # the walk grows by this times the other images of a lift,
    stream_rivals: float = 0.82  # to this power
    stored: float = 1.7  # a factor on the work for a lift that passes
    threat: float = 0.57  # like `beaten`
    threats: float = 1.3  # like `beaters`
    stream_match: float = 3.8  # a factor on the work for a match
    # Keyed streams. No sample reaches these, so a fit leaves them be. A test holds them to the kernel's counts.
    keyed_table: float = 0.7  # a factor on the work for the tables of a support,
    keyed_lift: float = 0.04  # for a lift,
    keyed_stored: float = 1.3  # and for one that passes
    # Signs
    solve: float = 0.9  # a factor on the work of setting up the equations
    solution: float = 0.029  # one of the linear equations
    # Aims
    aimed_lift: float = 39  # a factor on the work of solving for keys
    fitting_skeletons: float = 0.013  # the share of the matches whose skeletons fit
    pattern: float = 4.9  # a factor on the work for a pattern
    patterned: float = 0.24  # a lift of a pattern
    normed: float = 0.2  # the share of a list that the bound on the norm leaves, at one couple for each key,
    norms: float = 0.28  # and the power of the couples with which that grows
    bounded: float = 1.6  # the walk shrinks by this power of that share
    aimed_couple: float = 0.0071  # a factor on the work of the halves' side
    # Supports
    unsigned: float = 3.7  # one in so many supports can have signs that meet the row's equations
    supports: float = 5.3  # a factor on the share of the choices whose keys add up
    support: float = 240  # one of a lone row
    lone_parities: float = 4.3  # pins and sums spare the signs of such supports as much as so many equations
    # Planes
    planes: float = 5.4  # factors on the number of supports that fit: of four halves,
    skeletons: float = 1.8  # and of two whole rows
    slice: float = 65
    sliced: float = 180  # the supports whose norms are tested, for each that goes on
    parities: float = 7.4  # like `lone_parities`: for four halves,
    skeleton_parities: float = 7.1  # and for two whole rows


FITTED = Constants()
