# Each figure is for one station, and prices are the report's subtotals, in dollars of 1979.
# - Dunham-Bush II and III are printed as 1,774 and 2,183 hp. Their totals imply the figures here.
# - Sullair 5's printed total is $16,000 less than four times its subtotal.
# - The report suspects that Mycom's powers are optimistic.
version: 1
kind: helium_offers
description: The fourteen offers of TM-881-B
units: us
offers:
  Mycom 24:
    {stations: 24, power: 350 hp, price: 64000}
  Sullair 24:
    {stations: 24, power: 371 hp, price: 62000}
  Dunham-Bush I:
    {stations: 6, first_stages: 4, second_stages: 1, power: 1218 hp, price: 167379,
     one_body: true, stand_in_price: 9309}
  Sullair 6:
    {stations: 6, first_stages: 3, second_stages: 1, power: 1108 hp, price: 236477,
     one_body: true, stand_in_price: 11997}
  Mycom D1:
    {stations: 4, first_stages: 3, second_stages: 1, power: 1405 hp, price: 366500,
     one_body: true}
  Mycom D3:
    {stations: 4, first_stages: 2, second_stages: 1, power: 1355 hp, price: 375000}
  Dunham-Bush II:
    {stations: 4, first_stages: 3, second_stages: 1, power: 1744 hp, price: 209917,
     one_body: true, stand_in_price: 18000}
  Sullair 4:
    {stations: 4, first_stages: 4, second_stages: 1, power: 1583 hp, price: 312456}
  Sullair 5:
    {stations: 4, first_stages: 2, second_stages: 1, power: 1597 hp, price: 224778}
  Mycom C1:
    {stations: 3, first_stages: 3, second_stages: 1, power: 1843 hp, price: 550000,
     one_body: true}
  Mycom C3:
    {stations: 3, first_stages: 2, second_stages: 1, power: 1872 hp, price: 460000}
  Dunham-Bush III:
    {stations: 3, first_stages: 4, second_stages: 1, power: 2138 hp, price: 250160,
     one_body: true, stand_in_price: 18000}
  Sullair 1:
    {stations: 3, first_stages: 5, second_stages: 2, power: 2096 hp, price: 415333,
     one_body: true, stand_in_price: 11998}
  Sullair 3:
    {stations: 3, first_stages: 2, second_stages: 2, power: 2204 hp, price: 284824}
