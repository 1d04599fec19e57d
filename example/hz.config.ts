import { defineConfig } from 'hz';

export default defineConfig({
  multilang: {
    languages: ['en', 'de'],
    rules: {
      de: {
        feeder: '/futterhaus',
        'sightings.add': '/sichtungen/neu',
        'account.login': '/anmelden',
        'account.join': '/mitmachen',
      },
    },
  },
  middleware: { global: ['errorPage'] },
  forms: { uploadDir: 'public/photos' },
  // In production, `hz warlock` can run the jobs as a service of its own instead.
  server: { jobs: true },
  warlock: {
    schedule: [{ when: '* * * * *', exec: 'read-feeder', atStart: true }],
  },
});
