import { z } from 'zod';

export const eventSettingsSchema = z.strictObject({});
