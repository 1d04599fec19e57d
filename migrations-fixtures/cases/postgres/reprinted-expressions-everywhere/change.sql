ALTER TABLE bells ADD weight integer;
ALTER POLICY audible ON bells USING (t IN ('hi', 'mid'));
