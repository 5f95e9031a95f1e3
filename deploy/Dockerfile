# From the top of the checkout: docker build --file deploy/Dockerfile --tag streamverify .
FROM node:22-bookworm-slim AS node

FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
# The server's build makes the dashboard with Node.js and npm.
COPY --from=node /usr/local /opt/node
ENV PATH=/opt/node/bin:$PATH DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1
WORKDIR /source
COPY . .
RUN dotnet publish src/StreamVerify.Cli --configuration Release --use-current-runtime --no-self-contained --output /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
COPY LICENSE deploy/ready /app/
RUN install --directory --owner 1654 --group 1654 /data
# Beyond loopback, a node starts only with tokens or with security.anonymous: see docs/security.md.
ENV PATH=/app:$PATH STREAMVERIFY__URLS=http://0.0.0.0:8080
# The base image's user "app", by number so that Kubernetes can tell that it is not root.
USER 1654:1654
WORKDIR /data
EXPOSE 8080
ENTRYPOINT ["streamverify"]
CMD ["serve"]
