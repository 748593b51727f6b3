import { z } from 'zod';

export const incidentSettingsSchema = z.strictObject({});
