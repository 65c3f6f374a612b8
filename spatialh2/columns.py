"""The columns of every result frame, with their units. Read it with ``help("spatialh2.columns")``.

A heading names the function or command, and then the frame as `tables()` and its CSV file name it. `money` is the
result's currency. `t` is a metric tonne, dry unless it says wet, and `kt` a thousand. The network's flows are yearly
averages. `<name>` stands for a part of a column's name that varies. A figure that the input cannot tell is NaN, such
as any distance or capital of a bare problem. The CSV files leave out `geometry`.

shared: position
    Where a place is. A bare problem whose places have no positions lacks these columns.

    lon [degrees]: Longitude, east of Greenwich.
    lat [degrees]: Latitude, north of the equator.
    geometry [-]: The same point, as a shape.

shared: centre
    A city or other buyer.

    Also the columns of "shared: position".
    centre [-]: Its id.
    people [people]: Its population. NaN unless it is a city.
    radius_km [km]: The radius of a circle of its land area.
    demand_kg_per_day [kg/day]: The most that it buys.
    stations_needed [-]: The number of stations that would give its drivers the coverage they need.
    price_per_kg [money/kg]: What it pays at the pump, or at its gate.
    off_road_km [km]: The straight distance to the road network that it joins. NaN without road data.
    kind [-]: Who buys there: "cars", "industry", "trucks" or "buses".
    must_serve_kg_per_day [kg/day]: The least that it must be sold.

shared: centre with sales
    A city or other buyer, and what it is sold.

    Also the columns of "shared: centre".
    sold_kg_per_day [kg/day]: Average sales, by all modes.
    share_served [fraction]: Sales over demand.

shared: assumptions
    The `assumptions` of a network, of its studies and of `resource`: a row for each parameter in force.

    group [-]: The topic that it belongs to, such as gasifier.
    name [-]: Its key.
    value [see unit]: Its value.
    unit [-]: The unit of that value.
    status [-]: "paper" if printed in the source paper, "derived" from a named source, "assumed", "tuned" or "user".
    source [-]: Where the value comes from.
    about [-]: What it means.

shared: companion assumptions
    The `assumptions` of plan, wind, chp and offgrid: a row for each setting in force.

    name [-]: Its dotted key, which names its unit.
    value [see name]: Its value. A list is given as text, and a long one is shortened.
    status [-]: "paper", "derived", "assumed" or "tuned" while the value is the example's or the default, and
        otherwise "user".
    source [-]: Where the value comes from.

shared: left out
    A row or place of the inputs that was not used.

    input [-]: The table of the settings that it came from, such as demand or feedstock[0].
    item [-]: Which it is, such as a row's number or a place's id.
    reason [-]: Why it was left out.
    amount [see unit]: What it stands for. NaN if that is not known.
    unit [-]: The unit of that amount, such as t/yr or people.

solve: plants
    A row for each plant that is built, and each competitor that runs.

    Also the columns of "shared: position".
    site [-]: The site's id.
    energy_source [-]: "biomass" for a gasifier, or the label of another source, such as "wind".
    capacity_kg_per_day [kg/day]: Nameplate capacity. A source without feed is rated by its average output.
    made_kg_per_day [kg/day]: Average output.
    feed_tonnes_per_year [t/yr]: The feed that is bought for it, before the losses of storage and haul.
    off_road_km [km]: The straight distance to the road network that it joins. NaN without road data.
    annual_cost [money/yr]: Capital recovery and O&M, less the credit for power, with any carbon price on the
        plant's own emissions. CO2 capture, transport and storage are in it. Feed, terminals and what policy pays
        are not.
    capital [money]: CAPEX. A wind site's is within its cost per kg, and shows as zero.
    technology [-]: "gasification" or "gasification_capture", or a competitor's, such as "reforming". Empty if a bare
        problem does not say.
    existing [-]: Whether it is a competitor that stands already.
    credit [-]: The tax credit that it claims: "45V" or "45Q". Empty if none.
    credits_per_year [money/yr]: What its tax credit and the removal price pay. The LCFS is not in it.
    co2_stored_tonnes_per_year [t/yr]: The CO2 that it stores, fossil or biogenic.
    gate_g_co2e_per_kg [g CO2e/kg]: The emissions from field to gate, for each kg made. Biogenic CO2 that is stored
        counts below zero.

solve: terminals
    A row for each site and mode that it ships by.

    site [-]: The site's id.
    mode [-]: "gas_truck", "liquid_truck" or "pipeline".
    capacity_kg_per_day [kg/day]: Nameplate capacity.
    intake_kg_per_day [kg/day]: Average hydrogen taken in, before the mode's losses.
    annual_cost [money/yr]: Equipment, labour, and the electricity of the mode's chain up to dispensing, with any
        carbon price.
    capital [money]: CAPEX.

solve: feed_flows
    A row for each supply point and the site that it feeds.

    supply_point [-]: The supply point's id.
    site [-]: The site's id.
    tonnes_per_year [t/yr]: The feed that is bought.
    km [km]: The length of the haul, one way.
    annual_cost [money/yr]: The feed, any premium to outbid a rival, its haul, and any carbon price on them.
    geometry [-]: The route.

shared: link
    A way by which hydrogen is delivered.

    start [-]: The id of the site, centre or junction that it leaves.
    end [-]: The id of the centre or junction that it reaches.
    kg_per_day [kg/day]: The average flow, counted after losses.
    km [km]: The length one way. To a city it ends at the gate: one radius short of the middle.
    annual_cost [money/yr]: Capital recovery and O&M, or an existing pipeline's tariff. For trucks, also drivers, fuel
        and any carbon price.
    capital [money]: CAPEX of the pipe, or of the cabs and trailers.
    geometry [-]: The route. A pipe is drawn as far as it is paid for, and a truck's trip to the centre's middle.

solve: pipelines
    A row for each pipeline in use, from the plants outwards. One ends where it branches, or reaches a buyer.

    Also the columns of "shared: link".
    bore_mm [mm]: The least bore that carries its nameplate flow. NaN for an existing pipeline.
    existing [-]: Whether it is there already.

solve: deliveries
    A row for each truck link in use, and for each pipeline.

    Also the columns of "shared: link".
    mode [-]: "gas_truck", "liquid_truck" or "pipeline".

solve: stations
    A row for each centre and mode that it is served by. Industry has none.

    centre [-]: The centre's id.
    mode [-]: "gas_truck", "liquid_truck" or "pipeline".
    sold_kg_per_day [kg/day]: Average sales.
    stations [-]: The number of stations supplied. It may be fractional.
    station_capacity_kg_per_day [kg/day]: The nameplate capacity of one station.
    annual_cost [money/yr]: The stations, and the trucks or pipes within the city, with any carbon price.
    capital [money]: CAPEX of the same.
    kind [-]: What they fill: "cars", "trucks" or "buses".

solve: supply_points
    A row for each supply point, used or not.

    Also the columns of "shared: position".
    supply_point [-]: Its id.
    feedstock [-]: The kind of feedstock, such as rice_straw.
    tonnes_per_year [t/yr]: The feed on offer.
    used_tonnes_per_year [t/yr]: The feed that the design buys.
    contested_tonnes_per_year [t/yr]: The feed that rivals would take if no hydrogen were made.
    off_road_km [km]: The straight distance to the road network that it joins. NaN without road data.
    cost_per_tonne [money/t]: The mean cost of its feed at the field.
    cost_cut_needed_per_tonne [money/t]: About how much cheaper it would have to be, as an estimate at the margin. NaN
        if it is used, or has no estimate.
    why_unused [-]: What using it would take, or why no cost would do. Empty if it is used.

solve: candidates
    A row for each site on offer.

    Also the columns of "shared: position".
    site [-]: Its id.
    energy_source [-]: "biomass" for a gasifier, or the label of another source, such as "wind".
    off_road_km [km]: The straight distance to the road network that it joins. NaN without road data.
    chosen [-]: Whether a plant is built there.
    technology [-]: That of its plainest offer, as in "solve: plants".
    existing [-]: Whether it is a competitor that stands already.

solve: centres
    A row for each city and each other buyer, served or not.

    Also the columns of "shared: centre with sales".
    price_needed_per_kg [money/kg]: About what price would bring it in, as an estimate at the margin. NaN if it is
        served, or has no estimate.
    why_unserved [-]: What serving it would take, or why no price would do. Empty if it is served.

solve: sources
    A row for each energy source on offer.

    energy_source [-]: "biomass", or the label of another source, such as "wind".
    made_kg_per_day [kg/day]: Average output.
    sold_kg_per_day [kg/day]: What is left of that after the losses of delivery.
    share [fraction]: Its part of all sales.
    gate_cost_per_kg [money/kg]: The levelised cost up to the site's gate, before terminals and credits, for each kg
        made.
    gate_g_co2e_per_kg [g CO2e/kg]: The emissions up to the same point.

solve: rivals
    A row for each rival buyer of feed.

    Also the columns of "shared: position".
    rival [-]: Its name.
    price_per_tonne [money/t]: The most that it would pay at its gate.
    wanted_tonnes_per_year [t/yr]: The feed that it wants.
    claimed_tonnes_per_year [t/yr]: What it would take if no hydrogen were made.
    outbid_tonnes_per_year [t/yr]: The part of that which the design buys instead.

solve: stores
    A row for each CO2 store that some site is offered, the most used first.

    store [-]: Its name.
    fee_per_tonne [money/t]: What it charges for CO2.
    stored_tonnes_per_year [t/yr]: The CO2 that the design sends there.
    lon [degrees]: Longitude of the point where the most CO2 enters it, or else of its point nearest a site.
    lat [degrees]: Latitude of the same point.
    geometry [-]: The store's point, or its outline to about 500 m.

shared: co2 route
    The way from a plant with capture to its store.

    site [-]: The site's id.
    store [-]: The store's name.
    mode [-]: "pipeline" or "truck".
    tonnes_per_year [t/yr]: The CO2 carried.
    km [km]: The length one way. Zero if the site lies on the store.
    geometry [-]: The route.

solve: co2_routes
    A row for each gasifier that captures CO2.

    Also the columns of "shared: co2 route".
    annual_cost [money/yr]: The pipe or the trucks. Compression and the store's fee are not in it.
    capital [money]: CAPEX of the pipe. Trucks are hired, and show zero.

solve: costs
    A row for each stage that has a cost, from the field to the pump. They add up to the annual cost.

    stage [-]: feedstock, rival_premium, feed_haul, conversion, electricity_credit, wind or another source, capture,
        co2_transport, co2_storage, terminal, transport, local_delivery, stations, carbon, tax_credit, removal_credit
        or lcfs_credit.
    annual_cost [money/yr]: With capital spread over its life. Negative for a credit.
    cost_per_kg [money/kg]: The same, for each kg sold.

solve: capital
    A row for each stage that has any capital.

    stage [-]: As in `costs`.
    capital [money]: CAPEX.

solve: emissions
    A row for each source of well-to-wheel emissions.

    source [-]: Such as harvest_diesel or electricity_used. electricity_made and biogenic CO2 stored are negative.
    tonnes_co2e_per_year [t CO2e/yr]: What it emits.
    g_co2e_per_kg [g CO2e/kg]: The same, for each kg sold.

solve: pathways
    A row each for this design, on-site methane reforming and, if there are cars, gasoline.

    pathway [-]: Which of them it is.
    g_co2e_per_kg [g CO2e/kg]: Well-to-wheel emissions for each kg of hydrogen. NaN for gasoline.
    g_co2e_per_km [g CO2e/km]: The same, for each km driven.

solve: fields
    A row for each field, with its supply point.

    Also the columns of "geography: fields".

solve: left_out
    A row for each thing that was left out of the inputs. It is in `tables()`, and is no attribute.

    Also the columns of "shared: left out".

geography: fields
    A row for each field, one feedstock after another. A polygon that spread_km cuts has a row for each supply point
    that it goes to.

    row [-]: The field's row or feature number in its file, as messages give it.
    hectares [ha]: The field's area. Zero for a point.
    tonnes_per_year [t/yr]: The feed that the field offers.
    lon [degrees]: Longitude of the field's centroid.
    lat [degrees]: Latitude of the field's centroid.
    geometry [-]: The field's shape, in longitude and latitude.
    feedstock [-]: The kind of feedstock, such as rice_straw.
    supply_point [-]: The id of the supply point that the field belongs to.
    cost_per_tonne [money/t]: The field's own cost, from cost_column. NaN without one.
    lot_cost_per_tonne [money/t]: The cost at which it is offered: its own, or the mean of its band of costs.

geography: supply_points
    A row for each place where feed can be bought, one feedstock after another. Clusters come heaviest first.

    id [-]: The feedstock's kind and a number, or the field's own name if fields are not clustered.
    feedstock [-]: The feedstock's position in the scenario's list, counted from 0.
    tonnes_per_year [t/yr]: The feed that the point's fields offer together.
    geometry [-]: The centre of mass of those fields, in longitude and latitude.
    off_road_km [km]: The straight distance to the road network that it joins. NaN without road data.
    cost_per_tonne [money/t]: The mean of its fields' own costs, by tonnes. NaN without a cost_column.

geography: sites
    A row for each candidate site. Sources without feed, such as wind, come last.

    id [-]: The site's name. A proposed site is named after the supply point or centre where it lies.
    geometry [-]: The site's position, in longitude and latitude.
    energy_source [-]: "biomass" for a gasifier, or the label of another source, such as "wind".
    off_road_km [km]: The straight distance to the road network that it joins. NaN without road data.

geography: centres
    A row for each city, the most populous first, and then for each other buyer.

    id [-]: The centre's name, with " (city)" added if a site has the same name.
    name [-]: The name that most of its people live under. Repeats are numbered.
    people [people]: The population of its units together.
    land_km2 [km2]: The land area of its units together.
    radius_km [km]: The radius of a circle of that area. A trip or pipe to the centre ends this far from its middle.
    kg_per_day [kg/day]: The demand that is stated. NaN if it follows from the fleet share or the vehicles.
    price_per_kg [money/kg]: The mean of demand.price_column over its units, weighted by people. NaN if they give no
        price.
    geometry [-]: The centre of mass of its people, in longitude and latitude.
    off_road_km [km]: The straight distance to the road network that it joins. NaN without road data.
    kind [-]: Who buys there: "cars", "industry", "trucks" or "buses".
    vehicles [vehicles]: The trucks or buses that it fuels, if they are stated.
    buyers [-]: The position of its table among the scenario's [[buyers]], counted from 0. For a city it is -1.

geography: pipes
    A row for each leg of pipe that a design may use. Those from sites come first.

    start [-]: The id of the site, buyer or junction that it leaves.
    end [-]: The id of the centre or junction that it reaches.
    km [km]: Its length. A leg to a city ends one radius short of the middle.

check: supply_points
    A row for each supply point.

    Also the columns of "shared: position".
    supply_point [-]: Its id.
    feedstock [-]: The kind of feedstock, such as rice_straw.
    tonnes_per_year [t/yr]: The feed on offer.
    contested_tonnes_per_year [t/yr]: The feed that rivals would take if no hydrogen were made.
    off_road_km [km]: The straight distance to the road network that it joins. NaN without road data.
    cost_per_tonne [money/t]: The mean cost of its feed at the field.

check: candidates
    A row for each site on offer. In Python it is also the attribute `sites`.

    Also the columns of "shared: position".
    site [-]: Its id.
    energy_source [-]: "biomass" for a gasifier, or the label of another source, such as "wind".
    off_road_km [km]: The straight distance to the road network that it joins. NaN without road data.
    technology [-]: That of its plainest offer, as in "solve: plants".
    existing [-]: Whether it is a competitor that stands already.

check: centres
    A row for each city and each other buyer.

    Also the columns of "shared: centre".

check: left_out
    A row for each thing that was left out of the inputs.

    Also the columns of "shared: left out".

check: offers
    A row for each plant on offer. Only if some site has a choice of them, or a credit.

    offer [-]: Its id in problem.json.
    site [-]: The site's id.
    technology [-]: As in "solve: plants".
    credit [-]: The tax credit that it would claim. Empty if none.
    store [-]: The store that would take its CO2. Empty without capture.
    co2_mode [-]: "pipeline" or "truck". Empty without capture.

check: stores
    A row for each CO2 store that was read. Only if there are any.

    store [-]: Its name.
    fee_per_tonne [money/t]: What it charges for CO2.

check: existing_pipelines
    A row for each table of [[pipelines]]. Only if there are any.

    start [-]: The place that it leaves.
    end [-]: The place that it reaches.
    max_kg_per_day [kg/day]: The most that it can carry.
    tariff_per_kg [money/kg]: What its owner charges.
    both_ways [-]: Whether hydrogen may also flow back.

shared: case figures
    The figures of one design, in a study with a row for each. One that does not exist is NaN: all of a failed row's,
    the cost per kg of nothing, and a bare problem's capital, vehicles, feed cost and emissions. Costs are net of
    credits.

    status [-]: "optimal" if the gap asked for is proven. Otherwise "time_limit", "stalled" or "solver_failed", or
        "failed" for a row with no design.
    cost_per_kg [money/kg]: The levelised cost at the pump, for each kg sold.
    profit_per_year [money/yr]: Revenue less annual cost.
    sold_kg_per_day [kg/day]: Average sales.
    share_of_demand [fraction]: Sales over demand.
    plants [-]: The number of plants built.
    sites [-]: Their sites, joined by " + ".
    modes [-]: The delivery modes in use, joined by " + ".
    capacity_kg_per_day [kg/day]: The nameplate capacity of all the plants.
    annual_cost [money/yr]: The whole chain's cost, with its capital spread over its life.
    capital [money]: The whole chain's CAPEX.
    capital_per_vehicle [money/vehicle]: That CAPEX over the vehicles served. NaN if industry buys too.
    vehicles_served [vehicles]: The number of vehicles that the sales would fuel.
    feed_cost_per_gj [money/GJ]: The feed, any premium to outbid a rival, and its haul, for each GJ (higher heating
        value) that enters the gasifiers.
    g_co2e_per_kg [g CO2e/kg]: Well-to-wheel emissions, for each kg sold.
    g_co2e_per_km [g CO2e/km]: The same, for each km driven by a car. NaN without cars.
    gap [fraction]: The proven bound less the profit, as a share of the annual cost.
    gap_per_year [money/yr]: The proven bound less the profit.
    gap_share_of_profit [fraction]: The same, as a share of the profit. NaN unless that is above zero.
    from_<source>_kg_per_day [kg/day]: Sales from one energy source, such as biomass or wind. Only if there are
        several.
    <stage>_per_kg [money/kg]: The part of cost_per_kg that is one stage's, as in "solve: costs". NaN in a row that
        has no such cost.
    to_<kind>_kg_per_day [kg/day]: Sales to one kind of buyer, such as industry. Only if there are several.

shared: carbon figures
    More figures of one design. A study has each only if one of its cases offers the capture, technologies or credits
    that it is about.

    technologies [-]: Those of its plants, joined by " + ".
    credits [-]: Their tax credits, likewise. "none" stands for a plant without one.
    co2_stored_tonnes_per_year [t/yr]: All the CO2 that is stored, fossil or biogenic.
    co2_removed_tonnes_per_year [t/yr]: The biogenic part.
    net_tonnes_co2e_per_year [t CO2e/yr]: Every emission from field to buyer, less the CO2 removed.
    cost_per_tonne_removed [money/t]: What the gasifiers pay to capture, carry and store CO2, before credits, for each
        tonne removed.
    net_cost_per_tonne_removed [money/t CO2e]: All costs less sales, before credits, for each tonne of net emissions
        below zero.
    credits_per_year [money/yr]: Tax credits, the LCFS and the removal price together.

sweep: steps
    A row for each design, which is the best from its price up to the next row's. For listed prices, a row for each.
    The figures are those at the row's own price.

    Also the columns of "shared: case figures".
    Also the columns of "shared: carbon figures".
    from_price_per_kg [money/kg]: The base selling price at which the step starts. Only in a sweep of that price.
    from_carbon_price_per_tonne [money/t CO2e]: In a carbon sweep, the carbon price at which the step starts.
    from_removal_price_per_tonne [money/t]: In a removal sweep, the removal price at which the step starts.
    error [-]: Always empty. It is in the attribute `steps`, but not in `tables()` or the CSV file.

sweep: entry_plants
    A row for each plant of the design that pays first. Only if that design was found.

    Also the columns of "solve: plants".

sweep: entry_costs
    A row for each stage of the cost of the design that pays first. Only if that design was found.

    Also the columns of "solve: costs".

grid: grid
    A row for each combination of a case and the varied settings. In Python it is also the attribute `table`.

    Also the columns of "shared: case figures".
    Also the columns of "shared: carbon figures".
    case [-]: The scenario's name, with a number if it repeats.
    <key> [see key]: The value of a varied setting, or its label if it has one. The column's name is the dotted key.
    price_per_kg [money/kg]: The base selling price: the scenario's, or at entry the entry price. If price_per_kg is
        itself varied, this is that setting's column.
    varied_price_per_kg [money/kg]: The varied price_per_kg instead, if it has labels or the grid is at entry.
    error [-]: Why the row failed. Empty if it did not.

sensitivity: sensitivity
    The base case, and then a row for each key at its low and at its high value. In Python it is also the attribute
    `table`.

    Also the columns of "shared: case figures".
    Also the columns of "shared: carbon figures".
    key [-]: The dotted key of the setting that is changed. Empty for the base case.
    level [-]: "base", "low" or "high".
    value [see key]: The setting's value in this run. NaN for the base case.
    price_per_kg [money/kg]: The entry price, or with at_entry=False the scenario's base selling price.
    error [-]: Why the run failed. Empty if it did not.
    site_changed [-]: Whether the sites differ from those of the base case. False for a failed run.
    mode_changed [-]: Whether the modes differ from those of the base case. False for a failed run.
    plant_changed [-]: Whether the technologies or credits differ likewise. Only if there is a choice of them.

sensitivity: ranking
    A row for each key, widest swing first. The outcome is the study's `measure`: the entry price, the profit or the
    cost per kg.

    key [-]: The setting's dotted key.
    low [see key]: Its low value.
    high [see key]: Its high value.
    at_low [money/kg or money/yr]: The outcome at the low value. NaN if that run failed.
    at_high [money/kg or money/yr]: The outcome at the high value. NaN if that run failed.
    swing [money/kg or money/yr]: The largest less the smallest of those two outcomes and the base case's.
    site_changed [-]: Whether the sites of either run differ from those of the base case.
    mode_changed [-]: Whether the modes of either run differ from those of the base case.
    plant_changed [-]: Whether the technologies or credits differ likewise. Only if there is a choice of them.

uncertainty: draws
    A row for each draw. The figures are those of its best design, but the status covers both of its solves.

    Also the columns of "shared: case figures".
    Also the columns of "shared: carbon figures".
    draw [-]: The draw's number, counted from 0.
    <key> [see key]: The drawn value of a setting. The column's name is the dotted key.
    kept_profit_per_year [money/yr]: The best profit with the base design's plants and pipelines, which are paid for
        whether they are used or not.
    regret_per_year [money/yr]: profit_per_year less kept_profit_per_year. It is below zero only if the draw would no
        longer allow the base design.
    kept_shortfall_kg_per_day [kg/day]: What the base design cannot deliver of the sales that must be made. With any,
        it has no profit or regret. Only if there are such sales.
    price_per_kg [money/kg]: The base selling price.
    error [-]: Why the draw failed. Empty if it did not.

uncertainty: spread
    A row for each measure, with its statistics over the draws that have it.

    measure [-]: The column of `draws`: cost_per_kg, profit_per_year, kept_profit_per_year, regret_per_year or
        sold_kg_per_day. With capture, also co2_removed_tonnes_per_year and cost_per_tonne_removed.
    count [-]: The number of draws that were solved. For cost_per_kg, of those that build something.
    mean [see measure]: The mean.
    std [see measure]: The sample standard deviation.
    min [see measure]: The smallest value.
    p5 [see measure]: The 5th percentile.
    p50 [see measure]: The median.
    p95 [see measure]: The 95th percentile.
    max [see measure]: The largest value.

uncertainty: choices
    A row for each site, delivery mode and kind of plant, the most used first.

    kind [-]: "site" or "mode". Where plants differ in them, also "technology" or "credit".
    name [-]: The site's id, or the name of the mode, technology or credit.
    share_of_draws [fraction]: The share of the solved draws whose best design uses it.
    in_base_design [-]: Whether the base design uses it.

uncertainty: distributions
    A row for each setting that was drawn.

    key [-]: Its dotted key.
    distribution [-]: Its distribution, as text.

resource: resource
    A row for each waste stream. In Python it is also the attribute `streams`. Energy is higher heating value.

    stream [-]: Its name.
    route [-]: "gasification" or "biogas".
    tonnes_per_year [t/yr]: Its dry mass.
    gj_per_tonne [GJ/t]: The energy of the dry matter, or for biogas that of the gas which a tonne gives.
    hydrogen_pj_per_year [PJ/yr]: The energy of the hydrogen that it could make.
    hydrogen_tonnes_per_year [t/yr]: The mass of that hydrogen.
    vehicles [vehicles]: The number of vehicles that it would fuel.

buildout: periods
    A row for each period of the plan.

    period [-]: The period's number, counted from 1.
    start_year [-]: Its first year.
    years [yr]: How long it lasts.
    fleet_share [fraction]: The share of light vehicles that run on hydrogen.
    price_per_kg [money/kg]: The base selling price.
    demand_kg_per_day [kg/day]: The most that all the centres buy.
    sold_kg_per_day [kg/day]: Average sales.
    by_<mode>_kg_per_day [kg/day]: Sales by one delivery mode: gas_truck, liquid_truck or pipeline.
    from_<source>_kg_per_day [kg/day]: Sales from one energy source, such as biomass or wind. Only if there are
        several.
    capacity_kg_per_day [kg/day]: The nameplate capacity of all the plants that stand.
    capital [money]: The CAPEX of the plants, terminals and pipes that are added at the period's start.
    revenue_per_year [money/yr]: The income from sales.
    running_cost_per_year [money/yr]: The costs that stop when the flow does: feed, power, trucks and stations.
    standing_cost_per_year [money/yr]: What is paid on all that stands, used or not: capital recovery, fixed O&M
        and staff.
    profit_per_year [money/yr]: Revenue less both of those costs.
    present_value [money]: The profit of all the period's years, discounted to the start of the first period. The
        column adds up to the NPV.
    g_co2e_per_kg [g CO2e/kg]: Well-to-wheel emissions, for each kg sold. NaN if nothing is.
    to_<kind>_kg_per_day [kg/day]: Sales to one kind of buyer. Only if some buyer is not cars.
    credits_per_year [money/yr]: Tax credits, the LCFS and the removal price, by which the running cost is lowered.
    co2_stored_tonnes_per_year [t/yr]: All the CO2 that is stored, fossil or biogenic.

buildout: additions
    A row for each asset, and each period in which it is built or added to.

    period [-]: The number of the period at whose start it is built.
    start_year [-]: Its first year.
    last_year [-]: The last year of its life, or of the last period that it stands in if that is later.
    asset [-]: "plant", "terminal", "city_pipes", "station" (for trucks or buses) or "pipeline".
    mode [-]: The delivery mode that it serves. Empty for a plant.
    place [-]: The id of its site or centre. For a pipeline, of the place that it leaves.
    to [-]: For a pipeline, the id of the centre that it reaches. Otherwise empty.
    capacity_kg_per_day [kg/day]: The nameplate capacity added. NaN for pipes of one size.
    km [km]: The length of pipe laid. NaN for plants and terminals.
    capital [money]: Its CAPEX.
    annual_cost [money/yr]: What it adds to the standing cost of each period that it stands in.
    technology [-]: As in "solve: plants". Empty unless it is a plant.
    credit [-]: The tax credit that a plant claims. Empty if none.

buildout: plants
    A row for each period and each plant that stands in it, idle or not.

    Also the columns of "shared: position".
    period [-]: The period's number, counted from 1.
    site [-]: The site's id.
    energy_source [-]: "biomass" for a gasifier, or the label of another source, such as "wind".
    capacity_kg_per_day [kg/day]: The nameplate capacity of all that stands there.
    made_kg_per_day [kg/day]: Average output.
    feed_tonnes_per_year [t/yr]: The feed that is bought for it.
    capital [money]: The CAPEX of all that stands there, whenever it was built.
    technology [-]: As in "solve: plants".
    credit [-]: The tax credit that it claims: "45V" or "45Q". Empty if none.
    credits_per_year [money/yr]: What its tax credit and the removal price pay. The LCFS is not in it.
    co2_stored_tonnes_per_year [t/yr]: The CO2 that it stores, fossil or biogenic.
    gate_g_co2e_per_kg [g CO2e/kg]: The emissions from field to gate, for each kg made. Biogenic CO2 that is stored
        counts below zero.

buildout: feed_flows
    A row for each period, supply point and the site that it feeds.

    period [-]: The period's number, counted from 1.
    supply_point [-]: The supply point's id.
    site [-]: The site's id.
    tonnes_per_year [t/yr]: The feed that is bought.
    km [km]: The length of the haul, one way.
    geometry [-]: The route.

buildout: deliveries
    A row for each period, and each truck link in use or pipeline that stands.

    period [-]: The period's number, counted from 1.
    mode [-]: "gas_truck", "liquid_truck" or "pipeline".
    start [-]: The id of the site, centre or junction that it leaves.
    end [-]: The id of the centre or junction that it reaches.
    kg_per_day [kg/day]: The average flow, counted after losses. Zero for a pipeline that stands idle.
    km [km]: The length one way, which ends at the centre's gate: one radius short of its middle.
    geometry [-]: The route.

buildout: stations
    A row for each period, centre and mode that it is served by.

    period [-]: The period's number, counted from 1.
    centre [-]: The centre's id.
    mode [-]: "gas_truck", "liquid_truck" or "pipeline".
    sold_kg_per_day [kg/day]: Average sales.
    stations [-]: The number of stations supplied. It may be fractional.
    station_capacity_kg_per_day [kg/day]: The nameplate capacity of one station.
    kind [-]: What they fill: "cars", "trucks" or "buses".

buildout: co2_routes
    A row for each period, and each gasifier that captures CO2 in it.

    Also the columns of "shared: co2 route".
    period [-]: The period's number, counted from 1.

buildout: centres
    A row for each period and demand centre, served or not.

    Also the columns of "shared: centre with sales".
    period [-]: The period's number, counted from 1.

buildout: myopic_periods
    A row for each period of the myopic plan, which optimises each in turn, with no foresight.

    Also the columns of "buildout: periods".

buildout: myopic_additions
    A row for each addition of the myopic plan.

    Also the columns of "buildout: additions".

alternatives: alternatives
    A row for each near-best design, best first. In Python it is also the attribute `table`.

    rank [-]: 1 for the best. The design is saved in the folder design-<rank>.
    sites [-]: The sites of its plants, joined by " + ". Empty if it builds nothing.
    profit_per_year [money/yr]: Revenue less annual cost.
    profit_bound_per_year [money/yr]: No design with plants at just these sites earns more.
    gives_up_per_year [money/yr]: The best design's profit less this one's.
    gives_up_share [fraction]: The same, as a share of the best design's annual cost.
    annual_cost [money/yr]: The whole chain's cost, with its capital spread over its life, less any credits.
    cost_per_kg [money/kg]: The levelised cost to the buyer. NaN if nothing is sold.
    sold_kg_per_day [kg/day]: Average sales.
    capacity_kg_per_day [kg/day]: The nameplate capacity of all the plants.
    capital [money]: The whole chain's CAPEX.
    modes [-]: The delivery modes in use, joined by " + ".
    pipeline_km [km]: The length of its pipelines between places.
    g_co2e_per_kg [g CO2e/kg]: Well-to-wheel emissions, for each kg sold.
    status [-]: "optimal" if its profit is within the gap of its bound. Otherwise why the search ended short of that.

alternatives: site_ranking
    A row for each site on offer, with the best design that has a plant there. The best comes first, and sites with no
    design come last.

    Also the columns of "shared: position".
    site [-]: The site's id.
    profit_per_year [money/yr]: The profit of that design. NaN if none was found.
    profit_bound_per_year [money/yr]: No design with a plant there earns more. NaN if it is proven that there is none.
    gives_up_per_year [money/yr]: The best design's profit less this one's.
    gives_up_share [fraction]: The same, as a share of the best design's annual cost.
    capacity_kg_per_day [kg/day]: The nameplate capacity of the plant there.
    smallest_allowed [-]: Whether that plant is at its least size. If so, a larger one there would give up more.
    sites [-]: The sites of all the design's plants, joined by " + ".
    status [-]: "optimal" if the profit is within the gap of the bound, and "impossible" if no design has a plant there.
        Otherwise why the search ended short of either.

alternatives: shared
    A row for each plant and each stretch of pipeline that all the listed designs have.

    part [-]: "plant" or "pipeline".
    start [-]: The plant's site, or where the stretch begins.
    end [-]: Where the stretch ends. Empty for a plant.
    km [km]: The stretch's length. NaN for a plant.
    need [-]: "needed" if it is proven that every near-best design has it, listed or not. "avoidable" if one was found
        that does without it. Otherwise "undecided".

invest: cash_flows
    A row for each year, from that of the first outlay. Cash moves at the year's end, and costs are above zero.

    year [-]: The year. The design, or the first period, starts up at the end of the one before `start_year`.
    sold_kg_per_year [kg/yr]: The hydrogen sold.
    revenue [money]: What buyers pay for it.
    policy_income [money]: What the LCFS and the removal price pay. It is taxed.
    operating_cost [money]: Feed, energy, labour, fixed and variable O&M, fees and any carbon price, less power sold.
    purchase_cost [money]: Hydrogen from sources that the investor does not own, at their levelised cost.
    tax_credit [money]: 45V or 45Q, at the full rate. It is not taxed.
    capital [money]: CAPEX, with renewals.
    salvage [money]: What is recovered for the unused life of equipment whose service ends. It is taxed.
    depreciation [money]: What is deducted from taxable income for CAPEX, with the book value of what goes.
    tax [money]: Income tax if nothing were borrowed. Below zero, it is tax that a loss saves the owner elsewhere.
    project_cash_flow [money]: Revenue, policy income, tax credit and salvage, less both costs, `capital` and `tax`.
    present_value [money]: The project's cash flow, discounted or carried forward to start-up. They sum to the NPV.
    debt_drawn [money]: What is borrowed.
    interest [money]: The interest on what was owed at the year's start.
    debt_repaid [money]: The instalments of principal, and what is still owed on equipment whose service ends.
    debt_owed [money]: What is owed at the year's end.
    equity_tax [money]: Income tax after interest is deducted.
    equity_cash_flow [money]: The project's cash flow with `equity_tax` in place of `tax`, plus what is borrowed, less
        interest and what is repaid.
    cover_cash_flow [money]: The cash from operation that is available for debt service: after tax and with credits,
        but before any equipment is bought or sold.
    debt_service_cost [money]: Interest and instalments, without what is settled when equipment's service ends.
    debt_cover [-]: The debt service coverage ratio (DSCR): `cover_cash_flow` over `debt_service_cost`. NaN up to
        start-up, and where nothing is due.

invest: plant_cash_flows
    A row for each plant and year. Its amounts sum over the plants to those of the whole.

    Also the columns of "invest: cash_flows".
    site [-]: The site's id.

invest: plants
    A row for each site that makes hydrogen, with its share of the delivery and the sales.

    site [-]: The site's id.
    technology [-]: How it makes hydrogen, such as "gasification" or "reforming".
    credit [-]: The tax credit that it claims, if any.
    owned [-]: Whether the investor owns the plant. If not, its hydrogen is bought, and only its delivery is owned.
    capital [money]: CAPEX, without renewals. In a build-out, that of all periods.
    npv [money]: The net present value of the project's cash flows, at the end of the year before `start_year`.
    irr [fraction/yr]: Their internal rate of return. Of several, the nearest to the discount rate on the side that
        the NPV points to. NaN if there is none.
    irr_before_tax [fraction/yr]: The same without income tax. Tax credits still count.
    equity_irr [fraction/yr]: The same of the owners' cash flows.
    payback_years [yr]: From its own start-up until the project's cash flows first sum to zero. NaN if they never do.
    discounted_payback_years [yr]: The same of their present values.
    least_debt_cover [-]: The debt cover of its worst year. NaN without debt.
    mean_debt_cover [-]: All its cash for debt service over all that is due, in the years that have a debt cover.
    mean_price_per_kg [money/kg]: The present value of its revenue over that of its sales.
    break_even_price_per_kg [money/kg]: The base price, the same in every year, at which its NPV is zero. Buyers with
        a price of their own keep their offset from it. Zero if it pays even then.
    break_even_mean_price_per_kg [money/kg]: `mean_price_per_kg` at that base price.

invest: prices
    A row for each of some prices around that in force and the break-even price. The design stays as it is.

    price_per_kg [money/kg]: The base price, in every year.
    npv [money]: The NPV of the whole, after tax.
    irr [fraction/yr]: The project's internal rate of return.
    equity_irr [fraction/yr]: That of the owners.

plan: facilities
    A row for each period and each size or existing unit of each stage. A storage stage with neither has no rows. In all
    the plan's frames, a period within which an existing unit retires has rows for each of its parts.

    period [-]: The number of the period, from 1.
    start_year [yr]: The year in which the period starts, counted on from the setting `start_year`.
    stage [-]: "biomass_storage", "conversion" or "hydrogen_storage".
    size [-]: The name of the size or of the existing unit, as in the settings.
    built [-]: The number of units built in the period. They run from that period on.
    retired [-]: The number of units whose service ended with the period before.
    standing [-]: The number of units in service.
    capacity_kt_per_year [kt/yr]: What the standing units can put out: dry biomass for biomass storage, and
        otherwise hydrogen.
    capital [money]: What is paid for the units built (CAPEX), undiscounted. It includes `capital_multiplier`. The
        paper's accounting scales it by the share of their life that the plan uses.
    existing [-]: Whether the units stood when the plan started. Those are never built or paid for.

plan: builds
    The rows of `facilities` in which something is built.

    Also the columns of "plan: facilities".

plan: feedstocks
    A row for each period and feedstock. Biomass is dry.

    period [-]: The number of the period, from 1.
    start_year [yr]: The year in which the period starts, counted on from the setting `start_year`.
    feedstock [-]: Its name, as in the settings.
    kind [-]: "residue" or "crop".
    usable_kt_per_year [kt/yr]: The most that could be harvested, after the conserved share and the harvest factors.
        For a crop, that is with all the land to itself.
    harvested_kt_per_year [kt/yr]: What is harvested at home, before the losses of storage.
    imported_kt_per_year [kt/yr]: What is imported. It suffers no losses in storage.
    land_km2 [km2]: The land that the harvest takes. It is 0 for a residue.

plan: flows
    A row for each period. Flows are yearly rates, level within the period.

    period [-]: The number of the period, from 1.
    start_year [yr]: The year in which the period starts, counted on from the setting `start_year`.
    stored_biomass_kt_per_year [kt/yr]: The dry biomass that leaves storage, imports included.
    converted_kt_per_year [kt/yr]: The hydrogen that leaves conversion, before the losses of hydrogen storage.
    from_own_biomass_kt_per_year [kt/yr]: The hydrogen delivered that was made from the country's own biomass.
    from_imported_biomass_kt_per_year [kt/yr]: The hydrogen delivered that was made from imported biomass.
    imported_kt_per_year [kt/yr]: The hydrogen imported.
    delivered_kt_per_year [kt/yr]: The sum of those three, which equals demand plus exports.
    demand_kt_per_year [kt/yr]: The hydrogen needed at home.
    exported_kt_per_year [kt/yr]: The hydrogen exported.
    co2_tonnes_per_year [t/yr]: The emissions of the harvest at home, of the three stages and of imported hydrogen.

plan: cash_flows
    A row for each period. Each sum is the total of the whole period, and only `present_value` is discounted.

    period [-]: The number of the period, from 1.
    start_year [yr]: The year in which the period starts, counted on from the setting `start_year`.
    home_revenue [money]: Sales of hydrogen at home.
    export_revenue [money]: Sales of hydrogen abroad.
    salvage [money]: What new units return at the end of their life.
    biomass_cost [money]: The cost of the biomass harvested at home. Gate fees count as negative.
    land_cost [money]: The charge for the land under crops.
    biomass_import_cost [money]: The cost of imported biomass.
    hydrogen_import_cost [money]: The cost of imported hydrogen.
    operating_cost [money]: The variable O&M of the three stages.
    capital [money]: What is paid for the units built (CAPEX).
    renewal_cost [money]: The level payments for units that are kept beyond their life, to the period's end. It is 0 in
        the paper's accounting.
    residual_value [money]: What comes back at the horizon for the life that units have left. It is 0 in the paper's
        accounting.
    income [money]: The sum of `home_revenue`, `export_revenue` and `salvage`.
    outlay [money]: The sum of the six costs and `capital`, less `residual_value`.
    tax [money]: The tax on income less outlay. It is negative where a loss earns a credit.
    cash_flow [money]: Income less outlay and tax.
    present_value [money]: The cash flow, with each sum discounted from when the `accounting` has it move. Its sum is
        the NPV.

plan: scenarios
    Only with `scenarios=True`. A row for each demand scenario. One with no plan has NaN for every result.

    scenario [-]: Its name, as in the `[scenarios]` table.
    factor [-]: Its factor on demand, on top of `demand_scale`.
    status [-]: "optimal" if the gap asked for is proven, or else "time_limit", "stalled" or "solver_failed". It is
        "failed" if there is no plan, and the result's `failed` says why.
    npv [money]: The net present value of the scenario's own plan.
    npv_bound [money]: The NPV that no plan can exceed. NaN if the search ended with no bound.
    gap [fraction]: The bound less the NPV, over the size of the NPV.
    ebi_percent [%]: Economic benefit index: how far total income exceeds total outlay, undiscounted and before tax.
    esi_percent [%]: Energy security index: the share of deliveries that is made from the country's own biomass.
    epi_percent [%]: Environmental protection index: how far all emissions, per kg of home demand, lie under
        `hydrogen.reference_kg_co2_per_kg`.
    epi_delivered_percent [%]: The same index per kg delivered, exports included.
    lcoh_per_kg [money/kg]: Levelised cost of hydrogen: discounted outlay less salvage, over discounted deliveries.
    gap_npv [money]: The bound less the NPV.

plan: sensitivity
    Only with `sensitivity=True`. Two rows for each input, one lower and one higher, and with `scenarios=True` two for
    each scenario that has a plan. The plan is made afresh for each row. One with no plan has NaN for every result.

    scenario [-]: The name of the demand scenario. It is empty where the demand is as given.
    input [-]: The dotted key of the input, in which `*` stands for any name.
    factor [-]: What the input is multiplied by: 1 less or 1 plus `sensitivity.step`.
    npv_change [money]: The NPV less that of the same scenario with the input as given.
    npv_change_percent [%]: That change over the size of the NPV with the input as given. NaN if that NPV is zero.
    status [-]: "optimal" if the gap asked for is proven, or else "time_limit", "stalled" or "solver_failed". It is
        "failed" if there is no plan, and the result's `failed` says why.
    npv [money]: The net present value with the input moved.
    npv_bound [money]: The NPV that no plan can exceed. NaN if the search ended with no bound.
    gap [fraction]: The bound less the NPV, over the size of the NPV.
    ebi_percent [%]: Economic benefit index, as in `scenarios`.
    esi_percent [%]: Energy security index, as in `scenarios`.
    epi_percent [%]: Environmental protection index per kg of home demand, as in `scenarios`.
    epi_delivered_percent [%]: The same index per kg delivered, exports included.
    lcoh_per_kg [money/kg]: Levelised cost of hydrogen, as in `scenarios`.
    gap_npv [money]: The bound less the NPV.

plan: scenario_facilities
    Only in `tables()`, with `scenarios=True`. The rows of `facilities` for each scenario that has a plan.

    Also the columns of "plan: facilities".
    scenario [-]: The name of the demand scenario.

plan: scenario_feedstocks
    Only in `tables()`, with `scenarios=True`. The rows of `feedstocks` for each scenario that has a plan.

    Also the columns of "plan: feedstocks".
    scenario [-]: The name of the demand scenario.

plan: scenario_flows
    Only in `tables()`, with `scenarios=True`. The rows of `flows` for each scenario that has a plan.

    Also the columns of "plan: flows".
    scenario [-]: The name of the demand scenario.

plan: scenario_cash_flows
    Only in `tables()`, with `scenarios=True`. The rows of `cash_flows` for each scenario that has a plan.

    Also the columns of "plan: cash_flows".
    scenario [-]: The name of the demand scenario.

wind: cases
    A row for each combination of the values in the settings' `vary`. The electrolyser keeps its size in all of them.

    degradation_per_year [fraction/yr]: The share by which each year's power falls short of the year before.
    discount_rate [fraction/yr]: The real rate that cash and output are discounted at.
    displaced_kg_co2_per_kwh [kg CO2/kWh]: The emissions of the generation that the electricity displaces.
    hydrogen_price_per_kg [money/kg]: What the hydrogen sells for at the plant.
    lcoe_per_kwh [money/kWh]: Levelised cost of electricity, after its carbon credit.
    electricity_npv [money]: Net present value of selling all the electricity.
    electricity_payback_years [yr]: When its discounted cash flow first adds up to zero. Empty if it never does.
    electricity_irr [fraction/yr]: Its internal rate of return. Empty unless there is exactly one.
    lcoh_per_kg [money/kg]: Levelised cost of hydrogen, which earns no carbon credit.
    hydrogen_npv [money]: Net present value of making and selling hydrogen instead.
    hydrogen_payback_years [yr]: When its discounted cash flow first adds up to zero. Empty if it never does.
    hydrogen_irr [fraction/yr]: Its internal rate of return. Empty unless there is exactly one.
    hydrogen_kg_per_day [kg/day]: The steady output that has the same present value as the fading one.

wind: years
    A row for each year of the case itself. Only the running net present values are discounted. A steady supply has
    none of the columns on selling the electricity instead, nor the wind plant's cost.

    year [-]: From 0, when the plant is bought, to its last year. Cash moves at the end of each.
    electricity_kwh [kWh]: The year's energy, after losses and degradation.
    bought_kwh [kWh]: The year's energy from the grid. Only for a steady supply.
    kg_co2_per_kg [kg CO2/kg]: The year's emissions, with an even part of the equipment's. Only for a steady supply.
    wind_plant_cost [money]: The year's CAPEX and fixed O&M of the turbines and the converter.
    carbon_income [money]: The year's credit for the CO2 that the electricity avoids, if it is sold.
    electricity_cash_flow [money]: Sales of electricity plus the carbon income, less the wind plant's cost.
    electricity_running_npv [money]: The sum of those cash flows so far, discounted to year 0.
    hydrogen_kg [kg]: The year's hydrogen, if the electricity goes to the electrolyser instead.
    hydrogen_cost [money]: The wind plant's cost, plus the electrolyser's CAPEX, fixed O&M and costs by the kg.
        For a steady supply, also the array's, the store's and the power bought, less the power sold.
    hydrogen_cash_flow [money]: Sales of hydrogen, less its cost.
    hydrogen_running_npv [money]: The sum of those cash flows so far, discounted to year 0.

wind: costs
    A row for each component that adds to either levelised cost, or takes from it. Each column adds up to its cost.

    component [-]: turbines, converter, wind_plant_upkeep, carbon_credit, electrolyser, stacks, electrolyser_upkeep or
        other, and for a steady supply pv, pv_upkeep, storage, storage_upkeep, power_bought or power_sold. Upkeep is
        fixed O&M, and other is whatever is paid by the kg. The converter and the electrolyser include their
        replacements.
    lcoe_per_kwh [money/kWh]: Its part of the levelised cost of electricity. The carbon credit is negative. A steady
        supply has no such column.
    lcoh_per_kg [money/kg]: Its part of the levelised cost of hydrogen.

wind: sizes
    A row for each of 100 evenly spaced sizes of electrolyser, up to one that takes all the plant's power, or up to
    the case's own if that is larger. Sizes that would never run are left out.

    electrolyser_kw [kW]: The most power that it draws.
    lcoh_per_kg [money/kg]: Levelised cost of hydrogen at this size.
    hydrogen_kg_per_day [kg/day]: The steady output that has the same present value as the fading one.
    spilled_share [fraction]: The share of the first year's energy that is beyond its size or below its minimum load.
    electrolyser_capacity_factor [fraction]: The energy that it draws in the first year, over a year at full load.

wind: speeds
    A row for each bin of wind speed at the hub, 1 m/s wide.

    speed_m_per_s [m/s]: The middle of the bin.
    measured_share [fraction]: The share of the time that the readings lie in it. Only for a measured series.
    weibull_share [fraction]: The share of the time by the Weibull distribution. For a series, the calms are in no
        bin, and the column is absent if no distribution fits.
    power_kw [kW]: The power of all the turbines at the middle of the bin, in the site's air and before losses.

wind: months
    A row for each calendar month that has a reading, with all years taken together. Only for a measured series.

    month [-]: The month's short name, such as Jan.
    days_measured [day]: The number of its readings, times their step.
    mean_speed_m_per_s [m/s]: The mean of its readings, at the hub.
    capacity_factor [fraction]: The plant's mean power over its rating, before losses.

wind: plant
    For a steady supply: a row for each part that has a size.

    part [-]: wind, pv, electrolyser or storage.
    size [-]: Its rated power, or the store's working size.
    unit [-]: The unit of the size: kW or kg.
    chosen [-]: Whether the size was chosen, and not given.
    capital [money]: What it costs to build.

wind: energy
    For a steady supply: a row for each month of the last year.

    month [-]: The month's short name, such as Jan.
    wind_kwh [kWh]: What the turbines could give, after losses and degradation.
    pv_kwh [kWh]: What the panels could give.
    bought_kwh [kWh]: What is bought from the grid.
    electrolyser_kwh [kWh]: What the electrolyser draws.
    sold_kwh [kWh]: What is sold to the grid.
    spilled_kwh [kWh]: What is neither drawn nor sold.

wind: hours
    For a steady supply: a row for each hour of the last year, on the site's standard time.

    hour [h]: From 0, which starts at midnight before 1 January.
    wind_kw [kW]: What the turbines could give, after losses and degradation.
    pv_kw [kW]: What the panels could give.
    bought_kw [kW]: What is bought from the grid.
    electrolyser_kw [kW]: What the electrolyser draws.
    sold_kw [kW]: What is sold to the grid.
    spilled_kw [kW]: What is neither drawn nor sold.
    made_kg [kg]: The hydrogen made in the hour.
    stored_kg [kg]: The hydrogen in store at the hour's end.
    price_per_kwh [money/kWh]: The price of grid power, with its fee. Zero off the grid.

chp: ranking
    A row for each fuel and technology, with the design that TOPSIS picks on its Pareto front. The fuels' winners come
    first, with the first in rank on top, then their runners-up, and so on.

    Also the columns of "chp: fronts".
    least_heat_cost_per_kwh [money/kWh]: The cost of the cheapest design on this front, which may be another one.
    rank_in_fuel [-]: The technology's place among those for this fuel, from 1 for the best.
    score_in_fuel [-]: The TOPSIS score behind that place, from 0 to 1 for the best on every criterion.
    fuel_rank [-]: The place of this fuel's winner among the winners of all the fuels, from 1 for the best.
    fuel_score [-]: The TOPSIS score behind that place. It is the same in all of a fuel's rows.

chp: operation
    A row for each plant in `ranking`, in the same order, with the limits at which it breaks even. Each limit holds
    with the design and all other prices unchanged. A negative one means a loss even at zero.

    fuel [-]: The fuel's name.
    technology [-]: The technology's name.
    fuel_code [-]: The fuel's short label, such as F1. It may be empty.
    technology_code [-]: The technology's short label, such as T1. It may be empty.
    rank_in_fuel [-]: The technology's place among those for this fuel, from 1 for the best.
    wet_tonnes_per_year [wet t/yr]: The fuel burned, with its water.
    dry_tonnes_per_year [dry t/yr]: The dry matter in that fuel.
    price_per_wet_tonne [money/wet t]: The fuel's given price.
    max_price_per_wet_tonne [money/wet t]: The fuel price at which the plant breaks even.
    max_price_per_dry_tonne [money/dry t]: The same limit, for each tonne of dry matter.
    max_annuity [fraction/yr]: The capital recovery factor at which it breaks even. Empty if its capital is under 1.
    profit_per_year [money/yr]: Sales of heat and power, less the annuity, O&M and fuel at the given prices. A peak
        boiler's heat and costs are left out.

chp: fronts
    A row for each design listed on the Pareto front of each fuel and technology, from the cleanest to the cheapest.

    fuel [-]: The fuel's name.
    technology [-]: The technology's name.
    fuel_code [-]: The fuel's short label, such as F1. It may be empty.
    technology_code [-]: The technology's short label, such as T1. It may be empty.
    heat_cost_per_kwh [money/kWh]: Levelised cost of heat: the annuity, O&M and fuel, with any peak boiler's, less the
        sales of power. It may be negative.
    co2_tonnes_per_year [t/yr]: Gross, biogenic CO2 from all the carbon in the fuel.
    so2_tonnes_per_year [t/yr]: SO2 from all the sulphur in the fuel, less what is caught.
    electric_efficiency [fraction]: Power as a share of the fuel's net heating value.
    heat_efficiency [fraction]: Useful heat as a share of the fuel's net heating value.
    power_kw [kW]: The electric capacity.
    electricity_kwh_per_year [kWh/yr]: The power that is sold.
    capital [money]: The CAPEX of all the technology's equipment.
    wet_tonnes_per_year [wet t/yr]: The fuel burned, with its water.
    dry_tonnes_per_year [dry t/yr]: The dry matter in that fuel.
    heat_kw [kW]: The biomass plant's heat capacity. This and the columns below come only with a `heat_demand`.
    biomass_heat_share [fraction]: The share of the year's heat that the biomass plant delivers.
    full_load_hours [h/yr]: That heat, divided by `heat_kw`.
    peak_capital [money]: The CAPEX of the peak boiler, which `capital` leaves out.
    peak_fuel_kwh_per_year [kWh/yr]: The peak boiler's fuel, by its lower heating value.
    peak_co2_tonnes_per_year [t/yr]: Fossil CO2 from the peak boiler.

chp: price_sweep
    The rows of `ranking` for each electricity price of the sweep. Every plant is designed and ranked again at each.

    Also the columns of "chp: ranking".
    electricity_price_per_kwh [money/kWh]: What the plant is paid for its power.

chp: fuels
    A row for each fuel that is compared.

    fuel [-]: The fuel's name.
    fuel_code [-]: The fuel's short label, such as F1. It may be empty.
    carbon [fraction]: Carbon as a share of the dry mass.
    hydrogen [fraction]: Hydrogen as a share of the dry mass. Empty if it is not given.
    oxygen [fraction]: Oxygen as a share of the dry mass. Empty if it is not given.
    nitrogen [fraction]: Nitrogen as a share of the dry mass. Empty if it is not given.
    sulphur [fraction]: Sulphur as a share of the dry mass.
    ash [fraction]: Ash as a share of the dry mass. Empty if it is not given.
    moisture [fraction]: Water as a share of the wet mass.
    price_per_wet_tonne [money/wet t]: The price at the plant. A gate fee is negative.
    net_heat_mj_per_kg [MJ/kg]: The net heating value of the wet fuel, as it is burned.
    capital_factor [-]: What the capital of a plant that burns it is multiplied by.

chp: hours
    A row for each of the 8,760 hours of a `heat_demand`, on its file's standard time and without 29 February. It is
        the year of the plant that ranks first. It is None without a `heat_demand`.

    month [-]: The month, from 1 to 12.
    day [-]: The day of the month.
    hour [-]: The hour that begins the row, from 0 to 23.
    demand_kw [kW]: The mean demand for heat.
    biomass_kw [kW]: The part that the biomass plant meets.
    peak_boiler_kw [kW]: The rest, which the peak boiler meets.

chp: sizes
    A row for each technology and size, for the fuel that ranks first. The sizes are 100 even steps up to the peak
        demand, and the one that is ranked. It is None without a `heat_demand`.

    fuel [-]: The fuel's name.
    technology [-]: The technology's name.
    heat_kw [kW]: The biomass plant's heat capacity.
    biomass_heat_share [fraction]: The share of the year's heat that it delivers.
    heat_cost_per_kwh [money/kWh]: The least net cost of all the heat at that size.

offgrid: hours
    A row for each of the 8,760 hours of the year, in the site's standard time and without 29 February. It is the
        chosen design's year, or the largest design's if none is feasible. A power is the hour's mean.

    month [-]: The month, from 1 to 12.
    day [-]: The day of the month.
    hour [-]: The hour that begins the row, from 0 to 23.
    load_kw [kW]: The load, served or not.
    pv_kw [kW]: The panels' output, used or not.
    battery_in_kw [kW]: Power into the battery, before its losses.
    battery_out_kw [kW]: Power from the battery, after its losses.
    surplus_kw [kW]: PV and wind power that neither the load, the battery nor the electrolyser takes.
    unmet_kw [kW]: Load that is not served.
    fuel_cell_kw [kW]: The fuel cell's output.
    electrolyser_kw [kW]: The electrolyser's input.
    fuel_cell_kg [kg]: Hydrogen that the fuel cell uses in the hour.
    electrolyser_kg [kg]: Hydrogen that the electrolyser makes in the hour.
    gasifier_kg [kg]: Hydrogen that the gasifier makes in the hour.
    tank_kg [kg]: Hydrogen in the tank at the end of the hour, including what may not be drawn.
    feed_kg [kg]: Wet feed that the gasifier takes in the hour.
    battery_kwh [kWh]: Charge in the battery at the end of the hour, including what may not be drawn.
    reserve_kwh [kWh]: The usable charge that the backup tries to leave in the battery, for peaks.
    wind_kw [kW]: The turbines' output after losses, used or not.
    generator_kw [kW]: The generator's output.
    dumped_kw [kW]: What nothing takes of that, because the generator may not run lower.
    fuel_litres [L]: Fuel that the generator burns in the hour.

offgrid: months
    A row for each month, with the sums of the flows in `hours`.

    month [-]: The month, from 1 to 12.
    pv_kwh [kWh]: The panels' output, used or not.
    fuel_cell_kwh [kWh]: The fuel cell's output.
    battery_out_kwh [kWh]: Energy from the battery, after its losses.
    unmet_kwh [kWh]: Load that is not served.
    load_kwh [kWh]: The load, served or not.
    electrolyser_kwh [kWh]: The electrolyser's input.
    battery_in_kwh [kWh]: Energy into the battery, before its losses.
    surplus_kwh [kWh]: PV and wind power that neither the load, the battery nor the electrolyser takes.
    wind_kwh [kWh]: The turbines' output after losses, used or not.
    generator_kwh [kWh]: The generator's output.
    dumped_kwh [kWh]: What nothing takes of that.
    gasifier_kg [kg]: Hydrogen that the gasifier makes.
    electrolyser_kg [kg]: Hydrogen that the electrolyser makes.
    fuel_cell_kg [kg]: Hydrogen that the fuel cell uses.
    feed_kg [kg]: Wet feed that the gasifier takes.
    fuel_litres [L]: Fuel that the generator burns.

offgrid: energy
    A row for each flow in the year's balance of electricity. Those in add up to those out.

    flow [-]: PV, Fuel cell, Battery discharge, Unmet load, Wind, Generator, Load, Electrolyser, Battery charge,
        Surplus or Dumped by the generator.
    direction [-]: "in" for a source, or "out" for a use. Unmet load counts as a source, so that the balance closes.
    kwh_per_year [kWh/yr]: The year's total.

offgrid: hydrogen
    A row for each item in the year's balance of hydrogen. Those in add up to those out.

    flow [-]: Tank at the start, Gasifier, Electrolyser, Fuel cell or Tank at the end.
    direction [-]: "in" for the first level and what is made, or "out" for what is used and the last level.
    kg [kg]: The year's total, or the tank's level.

offgrid: costs
    A row for each component that is built. It is None if no design is feasible, or nothing is built.

    component [-]: pv, fuel_cell, tank, electrolyser, gasifier, battery, turbine or generator.
    capital [money]: CAPEX: the installed price of its size.
    repayment_per_year [money/yr]: Annualised CAPEX: `capital` times the capital recovery factor for its life. The
        electrolyser's new stacks are in it.
    upkeep_per_year [money/yr]: Fixed O&M, and the generator's variable O&M.
    fuel_per_year [money/yr]: The generator's fuel.
    annual_cost [money/yr]: The sum of the last three.

offgrid: sensitivity
    Two rows for each component on offer, and for fuel: the grid's best design with that price lower, and higher. A
        given design keeps its sizes. It is None if `sensitivity.step` is 0, or the grid has no feasible design.

    component [-]: The component whose price is changed, named as in `costs`, or fuel.
    price_factor [-]: What its price is multiplied by. Fixed O&M that is a share of CAPEX changes with it.
    annual_cost [money/yr]: Annualised CAPEX, O&M and fuel of the whole design, at the changed price.
    lcoe_per_kwh [money/kWh]: Levelised cost of electricity: `annual_cost` over the load served. Empty if none is.
    profit_per_year [money/yr]: The worth of the load served and the surplus, less `annual_cost`. Empty unless the
        goal is profit.
    pv_kw [kW]: The panels' rated power.
    fuel_cell_kw [kW]: The fuel cell's rated output.
    tank_kg [kg]: The tank's size, as hydrogen.
    electrolyser_kw [kW]: The electrolyser's rated input.
    gasifier_kg_per_hour [kg/h]: The most wet feed that the gasifier takes.
    battery_kwh [kWh]: The battery's size.
    wind_kw [kW]: The rated power of all the turbines.
    generator_kw [kW]: The generator's rated output.
    fuel_litres_per_year [L/yr]: What the generator burns.

offgrid: alternatives
    A row for each case that the design is compared with, holding the grid's best in that case. It is None if there
        is no such case.

    case [-]: "Best of the grid" if the swarm chose the design. With `compare`, also "Equilibrium yield" if the design
        has a gasifier whose yield is over 1.5 times off that; "No battery", "No hydrogen" and "No generator" for each
        of these that is on offer beside another; "With a battery" if none is on offer; and "Battery alone" if a fuel
        cell or a generator is. The last two try batteries of up to ten days' load.
    feasible [-]: Whether any design is feasible in this case. If not, the other columns are empty.
    annual_cost [money/yr]: Annualised CAPEX, O&M and fuel of the whole design.
    lcoe_per_kwh [money/kWh]: Levelised cost of electricity: `annual_cost` over the load served. Empty if none is.
    profit_per_year [money/yr]: The worth of the load served and the surplus, less `annual_cost`. Empty unless the
        goal is profit.
    pv_kw [kW]: The panels' rated power.
    fuel_cell_kw [kW]: The fuel cell's rated output.
    tank_kg [kg]: The tank's size, as hydrogen.
    electrolyser_kw [kW]: The electrolyser's rated input.
    gasifier_kg_per_hour [kg/h]: The most wet feed that the gasifier takes.
    battery_kwh [kWh]: The battery's size.
    wind_kw [kW]: The rated power of all the turbines.
    generator_kw [kW]: The generator's rated output.
    fuel_litres_per_year [L/yr]: What the generator burns.
"""
