SELECT 'ok' FROM people, diary.notes WHERE name = 'Ann' AND mood = 'calm' AND (pair).a = 'A';
