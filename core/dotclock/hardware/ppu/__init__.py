"""The picture processing unit, a dot at a time.

A visible line, by dot, as the CPU sees it in STAT. The chip itself runs a little ahead:

    453  LY counts up              line      the counters, and what each dot sets off
    454  the OAM scan starts       oam_scan  two dots an object; ten slots
      0  mode 2
     78  the first fetch starts    fetcher   tile number, low plane, high plane, push
     80  mode 3                    pipeline  runs the fetchers and shifts a pixel out, or stalls
     84  8 pixels left of screen   window, objects, fifo
     92  the first visible pixel   mixer     which layer wins, and its colour
    252  mode 0, on a plain line   stat, locks, lcd

Each dot has two halves, `begin_dot` and `end_dot` in `ppu`, and the CPU acts between them.
`registers` carries its writes to the parts that use them.
"""
