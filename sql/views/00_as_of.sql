create or replace macro main.is_known(known_after, day) as known_after < day;

comment on macro main.is_known is
    'The as-of rule: a round knows a value only if both its week''s end and its vintage are before the round''s date.';
