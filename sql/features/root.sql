-- The root scale, of a value brought to the size of a count. A test holds it to recal/methods/pid/scale.py.
create or replace temp macro root(size) as 3 * cbrt(size + 3);
