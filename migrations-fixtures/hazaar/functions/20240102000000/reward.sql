BEGIN
  UPDATE member SET karma = karma + doubled(1) WHERE id = NEW.member_id;
  RETURN NEW;
END
