# A study every night, each time on a cluster of its own and into a dated folder.
apiVersion: ray.io/v1
kind: RayCronJob
metadata:
  name: srd-batch-nightly
spec:
  # By the operator's clock, which is UTC unless you set it. The folder's date must be by the same
  # clock, or summer time would give two nights one name.
  schedule: "0 2 * * *"
  jobTemplate:
    entrypoint: >-
      srd-batch run /opt/srd-batch/scenarios/helsinki.yaml --address auto
      --out s3://my-bucket/nightly/$(date -u +%F)
    shutdownAfterJobFinishes: true
    ttlSecondsAfterFinished: 300
    backoffLimit: 2
    rayClusterSpec:
      rayVersion: "2.61.0"
      authOptions:
        mode: token
      enableInTreeAutoscaling: true
      autoscalerOptions:
        idleTimeoutSeconds: 120
      headGroupSpec:
        rayStartParams:
          num-cpus: "0"  # the head runs the driver, and no tasks
        template:
          spec: &pod
            securityContext: {runAsNonRoot: true, runAsUser: 1000}
            containers:
              - name: ray
                image: srd-batch:0.2.0
                envFrom:
                  - secretRef: {name: srd-batch-s3}
                resources:
                  requests: {cpu: "4", memory: 8Gi}
                  limits: {cpu: "4", memory: 8Gi}
      workerGroupSpecs:
        - groupName: workers
          replicas: 0
          minReplicas: 0
          maxReplicas: 16
          rayStartParams: {}
          template:
            spec: *pod
