import { applyDecorators, type INestApplication } from '@nestjs/common';
import { ApiOperation, ApiResponse, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import type { z } from 'zod';
import { problemSchema } from '@sunkeel/contracts';
import { VERSION } from '@sunkeel/platform';

export const API_ROOT = 'api/v1';

const REFUSED = ApiResponse({
  status: 'default',
  description: 'Refused, as application/problem+json',
  standardSchema: problemSchema,
});

/** A route's line in the OpenAPI document, and the body of its answer. */
export function Describe(
  summary: string,
  answer: z.ZodType | null,
  status = answer ? 200 : 204,
): MethodDecorator {
  return applyDecorators(
    ApiOperation({ summary }),
    ApiResponse({ status, description: 'Done', standardSchema: answer ?? undefined }),
    REFUSED,
  );
}

/** The same for a route that answers with text. */
export function DescribeText(summary: string, mediaType: string): MethodDecorator {
  const content = { [mediaType]: { schema: { type: 'string' } } };
  return applyDecorators(
    ApiOperation({ summary }),
    ApiResponse({ status: 200, description: 'Done', content }),
    REFUSED,
  );
}

/** Serves the OpenAPI document and a page to browse it. Neither needs a token. */
export function describeApi(app: INestApplication): void {
  const about = new DocumentBuilder()
    .setTitle('Sunkeel')
    .setDescription(
      "Solar ramp events, battery commands and the operator's controls. Times are ISO 8601 in UTC.",
    )
    .setVersion(VERSION)
    .addBearerAuth({ type: 'http', scheme: 'bearer', bearerFormat: 'opaque' })
    .build();
  SwaggerModule.setup(`${API_ROOT}/docs`, app, () => SwaggerModule.createDocument(app, about), {
    jsonDocumentUrl: `${API_ROOT}/openapi.json`,
    raw: ['json'],
    customSiteTitle: 'Sunkeel API',
    // The default would send the document to a validator on the internet.
    swaggerOptions: { validatorUrl: null },
  });
}
