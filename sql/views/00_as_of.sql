create or replace macro is_known(known_after, day) as known_after < day;

comment on macro is_known is
    'The as-of rule: a round knows a value only if both its week''s end and its vintage are before the round''s date.';
