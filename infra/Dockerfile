FROM node:24-alpine AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY nest-cli.json tsconfig.base.json tsconfig.build.json ./
COPY apps apps
COPY libs libs
COPY scripts/released-paths.mjs scripts/
RUN npm run build

FROM node:24-alpine
ENV NODE_ENV=production
WORKDIR /app
COPY package.json package-lock.json ./
# The optional packages are the embedded Postgres and serial ports, which no container uses.
RUN npm ci --omit=dev --omit=optional --ignore-scripts && npm cache clean --force
COPY --from=build /app/dist dist
COPY infra/sites infra/sites
COPY infra/profiles infra/profiles
# COPY keeps the checkout's modes, which a strict umask closes to the user node.
RUN chmod -R a+rX package.json dist infra \
  && ln -s /app/dist/apps/cli/src/main.js /usr/local/bin/sunkeel \
  && install -d -o node -g node /var/lib/sunkeel
USER node
ENTRYPOINT ["sunkeel"]
