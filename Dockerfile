FROM --platform=$BUILDPLATFORM golang:1.26-alpine AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH VERSION=dev
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH \
    go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /takt ./cmd/takt

# Alpine brings the certificates, and the sh and wget that the set-up and the health checks use.
FROM alpine:3.22
RUN adduser -D -H -u 10001 takt && install -d -o takt -g takt /data /run/takt
COPY --from=build /takt /usr/local/bin/takt
COPY configs /etc/takt
USER 10001
ENV TAKT_DATA=/data
EXPOSE 8080 1883 4222
ENTRYPOINT ["takt"]
CMD ["--help"]
