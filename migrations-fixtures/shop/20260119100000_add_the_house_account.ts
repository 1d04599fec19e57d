import type { Kysely } from 'kysely';

interface Shop {
  customers: { email: string; name: string | null };
}

const email = 'house@example.com';

export async function up(db: Kysely<Shop>): Promise<void> {
  await db.insertInto('customers').values({ email, name: 'House account' }).execute();
}

export async function down(db: Kysely<Shop>): Promise<void> {
  await db.deleteFrom('customers').where('email', '=', email).execute();
}
