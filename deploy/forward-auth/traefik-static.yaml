# Traefik's static settings: traefik --configFile traefik-static.yaml
entryPoints:
  web:
    address: ":8080"

providers:
  file:
    filename: /etc/traefik/dynamic/traefik.yaml

global:
  checkNewVersion: false
  sendAnonymousUsage: false
